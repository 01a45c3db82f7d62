"""Compiles a routine only as far as its callers need.

numba optimises each routine with all that it calls, and makes machine code of it. A routine that is merged into
kernels needs neither, and in a deep tree of calls the two take a third of the time.
"""

from typing import Any

from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler


class _CalleeLibrary(JITCodeLibrary):
    def _optimize_final_module(self) -> None:
        """The kernel is optimised whole."""

    def _finalize_final_module(self) -> None:
        self._shared_module = self._final_module.clone()  # what callers link
        for shared, own in zip(self._shared_module.functions, self._final_module.functions):
            if not own.is_declaration and own.linkage.name in ("external", "linkonce_odr"):
                shared.linkage, own.linkage = "linkonce_odr", "available_externally"
        super()._finalize_final_module()


class CalleeCompiler(Compiler):
    def compile_extra(self, function: Any) -> Any:
        self.state.library = _CalleeLibrary(self.state.targetctx.codegen(), function.__qualname__)
        return super().compile_extra(function)
