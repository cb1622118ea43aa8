import mebp


def search(instance, start, rng):
    mebp.record(drawn=rng.integers(1000))
    yield mebp.shrink(instance, start)


def build(instance):
    return mebp.mst(instance)


def slow_on_six(instance, start):
    while instance.nodes == 6:
        pass
    return start
