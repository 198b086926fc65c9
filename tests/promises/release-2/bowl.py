DEPTH = 2


def simulate(x, aim):
    return {'loss': DEPTH * (x - aim) ** 2}
