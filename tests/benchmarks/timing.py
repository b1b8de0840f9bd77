import timeit
import tracemalloc


def best(call, repeat=5, number=1):
    """Seconds for one call, in the quickest of several runs."""
    return min(timeit.repeat(call, repeat=repeat, number=number)) / number


def extra_megabytes(call):
    """The peak of memory during a call, less its result."""
    tracemalloc.start()
    result = call()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return (peak - result.nbytes) / 2**20


def row(what, figure, target=""):
    print(f"{what:<62}{figure:>16}   {target}", flush=True)
