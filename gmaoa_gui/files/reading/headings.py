"""What a heading says about its column, in the words of the usual programs and languages."""

import re

from gmaoa_gui.experiment._cells import plain as plain
from gmaoa_gui.experiment._run_table import STANDARD_ORDER, Role

ROLE_NAMES = {
    Role.ORDER: re.compile(
        rf"{STANDARD_ORDER.pattern}|run(order|no|nr|number|id|nostdrp)?|(trial|exp|experiment)(no|number)?"
        "|dlaufrfolge|versuch(s?nr)?|essai|ensaio|ensayo|corrida|ordencorrida|[试实]验号|运行序"
    ),
    Role.BLOCK: re.compile(
        r"blocks?(no|nr|id|number)?|blk|rep|replicates?|replication|blocke|blo(que|co|c|k|cco)s?"
        "|blocchi|bloki|блоки?|[区區]组|區組|集區|フロック|블[록럭]|repeti(tion|cion|cao)|replica"
        "|wiederholung|wdh|повторность"
    ),
    Role.WHOLE_PLOT: re.compile(r"wp|(whole|main)plots?(no|nr|id|number)?|整区|主区"),
    Role.MARKER: re.compile(
        r"cent(er|re)(pt|points?)|(pt|point|space)type|ztrlpunkt|punkttyp|p(un)?t(o?)central"
        "|ptcentr|tipopt|中心点|点类型"
    ),
    Role.DUMMY: re.compile(
        r"(dummy|dum|unused|unassigned|empty|blank|leer|scheinfaktor|fictif|fictici[ao]|inerte)"
        r"(factor|column|col|variable|var|spalte)?([0-9]*|[a-z])|[a-z]?(空白?列?|误差列?)[0-9]*"
        "|タミー[0-9]*|фиктивн.*"
    ),
}
# Columns that often number blocks, but may be factors.
GROUP = re.compile(
    r"(day|batch|lot|shift|week|session|group|series|set|plot|plate|tag|charge|serie|gruppe|jour"
    r"|dia|lote|turno|grupo|parcela|giorno|dzien|partia|seria|день|партия|серия|批次?|组)"
    r"(no|nr|id|number)?"
)
RESPONSE = re.compile(
    r"y[0-9]*|(response|result|yield|output|outcome|score|rating|defect|pass|antwort|ergebnis"
    r"|reponse|respuesta|resposta|результат|отклик|结果|結果).*"
)
REMARK = re.compile(r"(note|comment|remark|bemerkung|remarque|observacion|备注)(s|en|es)?")
FACTOR = re.compile(r"[a-z]|[a-z][0-9]+|[0-9]*|(fa[ck]t(or|eur)|var|col|column|param|因素).*")
INTERACTION = re.compile(r"(int|interaction|wechselwirkung|interaccion|interacao)[0-9]*|.*交互.*")
HOLDOUT = re.compile(
    r"(holdout|heldout|simulation|validation|confirmation|verification|validierung|bestatigung"
    r"|prufkarte|reserva|validacion|confirmacion|验证).{0,8}"
)
SUMMARY = re.compile(
    r"(grand)?(mean|average|avg|sum|total|effect|contrast|median|stddev|mittelwert|summe|effekt"
    r"|moyenne|somme|effet|media|promedio|suma|soma|efecto|efeito|среднее|сумма|均值|平均|合计|极差)s?"
)
