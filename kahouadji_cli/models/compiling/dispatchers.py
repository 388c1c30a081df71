"""numba's dispatchers, made to optimise and assemble a tree of calls once, at its root.

Left alone, numba makes machine code and a Python wrapper for each function, and again inside each caller.
That was nearly half of the first run's wait.
"""

from collections.abc import Callable
from functools import cached_property
from pathlib import Path
from typing import Any

from numba import types
from numba.core import codegen, compiler
from numba.core.registry import CPUDispatcher

from kahouadji_cli.models.compiling.cache import Cache
from kahouadji_cli.models.compiling.plain import OPTIONS, plain_dispatcher

_IDLE_PASSES = ("InlineClosureLikes", "NopythonRewrites")
"""They serve nested functions, comprehensions and array expressions, which plain loops do without."""


class Entry(CPUDispatcher):  # type: ignore[misc]
    """A function as Python calls it. Compiled code sees its `_Callee` instead."""

    _has_fallen_back = False
    """Set for all functions at once, when numba's internals turn out not to be as this file expects."""

    def __init__(self, function: Callable[..., Any], folder: Path | None, counts_references: bool) -> None:
        options = OPTIONS | {"no_cfunc_wrapper": True, "_nrt": counts_references}
        super().__init__(function, locals={}, targetoptions=options, pipeline_class=_Compiler)
        inner = options | {"no_cpython_wrapper": True}
        self._callee = _Callee(function, locals={}, targetoptions=inner, pipeline_class=_Compiler)
        self._folder = folder
        if folder:
            self._cache = Cache(folder, f"{function.__module__}.{function.__qualname__}")

    @cached_property
    def _plain(self) -> Any:
        return plain_dispatcher(self.py_func, self._folder)

    @property
    def _numba_type_(self) -> Any:
        return types.Dispatcher(self._plain if Entry._has_fallen_back else self._callee)

    def compile(self, signature: Any) -> Any:
        if not Entry._has_fallen_back:
            try:
                return _in_a_large_frame(super().compile, signature)
            except Exception:
                # If the fault is the function's own, plain compilation reports it.
                Entry._has_fallen_back = True
        entry_point = self._plain.compile(signature)
        self.add_overload(self._plain.overloads[tuple(signature)])
        return entry_point


def _in_a_large_frame(function: Callable[[Any], Any], argument: Any) -> Any:
    """CPython keeps frames in 16 kB blocks, and maps and unmaps one whenever a call crosses a block's end.

    The compiler's recursion did that 200,000 times. This frame's block has room for all that follow it.
    """
    return function(argument)


_in_a_large_frame.__code__ = _in_a_large_frame.__code__.replace(co_stacksize=2**16)


class _Callee(CPUDispatcher):  # type: ignore[misc]
    def get_call_template(self, arguments: Any, named: Any) -> Any:
        """One version for each list of types, and not another for each constant passed."""
        return super().get_call_template(tuple(map(types.unliteral, arguments)), named)

    def add_overload(self, result: Any) -> None:
        """There is no entry point, which numba uses as a key."""
        key = object()
        self.targetctx.insert_user_function(key, result.fndesc, [result.library])
        self.overloads[tuple(result.signature.args)] = result._replace(entry_point=key)


class _Compiler(compiler.Compiler):  # type: ignore[misc]
    def define_pipelines(self) -> Any:
        state = self.state
        is_callee = state.flags.no_compile = state.flags.no_cpython_wrapper
        state.library = (_ForLinking if is_callee else _Root)(
            state.targetctx.codegen(), state.func_id.func_qualname
        )
        state.library.enable_object_caching()
        (pipeline,) = super().define_pipelines()
        pipeline.passes = [step for step in pipeline.passes if step[0].__name__ not in _IDLE_PASSES]
        return [pipeline]


class _Root(codegen.JITCodeLibrary):  # type: ignore[misc]
    def _optimize_functions(self, module: Any) -> None:
        """Not one by one: they are optimised together, once they are linked."""
        module.data_layout = self._codegen._data_layout

    def _optimize_final_module(self) -> None:
        """Once, where numba goes over it twice to drop reference counts that our loops do not keep."""
        passes, builder = self._codegen._module_pass_manager()
        passes.run(self._final_module, builder)


class _ForLinking(_Root):
    """Holds LLVM's form of a function, as it was written, for its callers to link."""

    def _optimize_final_module(self) -> None:
        """The root does that."""

    def _finalize_final_module(self) -> None:
        self._finalize_dynamic_globals()
        self._finalized = True
