def check_launch(table, speed):
    pass
