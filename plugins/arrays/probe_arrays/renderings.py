def python():
    pass
