"""A Numba whose private classes have changed loses the cache, and nothing else."""

import importlib
import sys

import numba
import pytest
from numba.core import caching, cpu, dispatcher, runtime

import explorer.base

OURS = ("kernel", "kernel_cache", "kernel_files")
SOURCE = """
from explorer.base.kernel import inner_kernel, kernel
FACTOR = int(open(__file__ + ".factor").read())
@inner_kernel
def _scaled(x):
    return FACTOR * x
@kernel
def times(x):
    return _scaled(x)
"""


@pytest.fixture
def run(tmp_path, monkeypatch):
    """Imports our cache and a kernel anew, as a new process would. Gives the answer and the cache's hits."""
    numba.njit(lambda: 0)()  # Numba's own modules are loaded before any is changed.
    (tmp_path / "scaling.py").write_text(SOURCE)
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path / "cache"))
    for name in OURS:
        module = importlib.import_module(f"explorer.base.{name}")
        monkeypatch.setitem(sys.modules, module.__name__, module)
        monkeypatch.setattr(explorer.base, name, module)

    def run(factor):
        (tmp_path / "scaling.py.factor").write_text(str(factor))
        for name in OURS:
            sys.modules.pop(f"explorer.base.{name}", None)
        sys.modules.pop("scaling", None)
        times = importlib.import_module("scaling").times
        return times(21), sum(times.stats.cache_hits.values())

    yield run
    sys.modules.pop("scaling", None)


def removed(owner, name):
    return lambda patch: patch.delattr(owner, name)


def replaced(owner, name, value):
    return lambda patch: patch.setattr(owner, name, value)


def key_renamed(patch):
    """The worst case: nothing fails, and our addition to the key is passed over."""
    key = caching.Cache._index_key

    def load(self, signature, context):
        data = self._cache_file.load(key(self, signature, context.codegen()))
        return data and self._impl.rebuild(context, data)

    def save(self, signature, data):
        self._impl.locator.ensure_cache_path()
        self._cache_file.save(key(self, signature, data.codegen), self._impl.reduce(data))

    patch.setattr(caching.Cache, "_load_overload", load)
    patch.setattr(caching.Cache, "_save_overload", save)


def dispatcher_passes_more(patch):
    usual = dispatcher.Dispatcher.compile

    def compile(self, signature):
        if type(self._cache) is not caching.NullCache:
            self._cache.load_overload(signature, self.targetctx, strict=True)
            self._cache.save_overload(signature, None, strict=True)
        patch.setattr(self, "_cache", caching.NullCache())
        return usual(self, signature)

    patch.setattr(dispatcher.Dispatcher, "compile", compile)


CHANGES = {
    "no function cache": removed(caching, "FunctionCache"),
    "no null cache": removed(caching, "NullCache"),
    "no implementation": removed(caching, "CompileResultCacheImpl"),
    "no locators": removed(caching.CacheImpl, "_locator_classes"),
    "no runtime": removed(runtime, "rtsys"),
    "no loader": removed(caching.Cache, "_load_overload"),
    "a constructor that takes more": replaced(caching.Cache, "__init__", lambda self, function, more: None),
    "a key that takes more": replaced(caching.Cache, "_index_key", lambda self, signature, codegen, more: ()),
    "a loader that gives more": replaced(caching.CompileResultCacheImpl, "rebuild", lambda *given: given),
    "a renamed key": key_renamed,
    "a dispatcher that passes more": dispatcher_passes_more,
}


def test_this_numba_has_the_cache(run):
    assert [run(2), run(2), run(3)] == [(42, 0), (42, 1), (63, 0)]


@pytest.mark.parametrize("change", CHANGES)
def test_a_changed_cache_is_not_used(run, monkeypatch, change):
    CHANGES[change](monkeypatch)
    assert [run(2), run(2), run(3)] == [(42, 0), (42, 0), (63, 0)]


def test_an_option_that_is_gone_is_not_asked_for(run, monkeypatch):
    for name in ("_nrt", "no_cfunc_wrapper", "no_cpython_wrapper"):
        monkeypatch.delattr(cpu.CPUTargetOptions.__base__, name)
    assert run(2) == (42, 0)
