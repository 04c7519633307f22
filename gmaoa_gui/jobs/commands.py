"""Writing the command that repeats a job."""


def command_line(name: str, **options: object) -> str:
    """Leave out options that are None or False. Double quotes suit the shells of every system."""
    words = ["gmaoa", name]
    for option, value in options.items():
        if value is not None and value is not False:
            text = f'"{value}"' if " " in str(value) else str(value)
            words += [f"--{option}"] if value is True else [f"--{option}", text]
    return " ".join(words)
