from gmaoa_gui.cli.reading import reading_command

command = reading_command("import", "Judge the designs in a file, and store them.", stores=True)
