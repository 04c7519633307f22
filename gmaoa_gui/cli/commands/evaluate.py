from gmaoa_gui.cli.reading import reading_command

command = reading_command(
    "evaluate", "Judge the designs in a file, and say whether there are better ones.", stores=False
)
