"""From the text of an LLVM module to functions that Python can call."""

import ctypes
import sys
from collections.abc import Callable
from contextlib import ExitStack
from enum import Enum
from functools import cache

import llvmlite.binding as llvm

Scalar = type[ctypes.c_int32] | type[ctypes.c_int64] | type[ctypes.c_uint64] | type[ctypes.c_void_p]


class Effort(Enum):
    """How hard LLVM tries. The value is the level of its code generator."""

    QUICK = 0
    """No passes, and the fast instruction selector: for code that will hardly run."""
    TIDY = 1
    """`alwaysinline` functions are inlined, stack slots become registers, and branches are simplified."""
    FULL = 2
    """The standard O2 pipeline, without unrolling and vectorization."""


class MachineCode:
    """A compiled module. Its code is freed by `close`, or with the last reference to it or its functions.

    The module may declare and call functions of the C library. Each one has a context
    and an engine of its own, because shared ones never give memory back.
    """

    def __init__(self, ir: str, effort: Effort) -> None:
        self._resources = ExitStack()
        machine = _code_generator(effort)
        context = self._resources.enter_context(llvm.create_context())
        with llvm.parse_assembly(_preamble() + ir, context) as module:
            # The code generator ends the process on a malformed module, whereas this raises.
            module.verify()
            if effort is not Effort.QUICK:
                _optimize(module, machine, effort)
            image = machine.emit_object(module)
        # The engine only links. Left to compile, it would set up a new code generator for every module.
        with llvm.parse_assembly("", context) as placeholder:
            engine = llvm.create_mcjit_compiler(placeholder, _target().create_target_machine(opt=0))
            self._engine = self._resources.enter_context(engine)
            engine.remove_module(placeholder)
        engine.add_object_file(llvm.ObjectFileRef.from_data(image))
        engine.finalize_object()

    def address(self, name: str) -> int:
        """Where an exported function starts. The caller must keep this object for as long as it is used."""
        address: int = self._engine.get_function_address(name)
        if not address:
            raise LookupError(f"the module exports no function {name}")
        return address

    def function(self, name: str, result: Scalar | None, *parameters: Scalar) -> Callable[..., int]:
        """An exported function. It runs with the interpreter's lock held."""
        function = ctypes.PYFUNCTYPE(result, *parameters)(self.address(name))
        vars(function)["code"] = self
        return function

    def close(self) -> None:
        self._resources.close()

    def __del__(self, is_exiting: Callable[[], bool] = sys.is_finalizing) -> None:
        # On the way out, llvmlite's own modules may be gone already.
        if not is_exiting():
            self.close()


@cache
def _target() -> llvm.Target:
    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    return llvm.Target.from_triple(llvm.get_process_triple())


@cache
def _code_generator(effort: Effort) -> llvm.TargetMachine:
    return _target().create_target_machine(
        cpu=llvm.get_host_cpu_name(),
        features=llvm.get_host_cpu_features().flatten(),
        opt=effort.value,
        jit=True,
    )


@cache
def _preamble() -> str:
    machine = _code_generator(Effort.QUICK)
    return f'target triple = "{machine.triple}" target datalayout = "{machine.target_data}" '


def _optimize(module: llvm.ModuleRef, machine: llvm.TargetMachine, effort: Effort) -> None:
    with llvm.create_pipeline_tuning_options(speed_level=2) as tuning:
        tuning.loop_unrolling = tuning.loop_vectorization = tuning.loop_interleaving = False
        with llvm.create_pass_builder(machine, tuning) as builder:
            passes = builder.getModulePassManager() if effort is Effort.FULL else _tidying_passes()
            try:
                passes.run(module, builder)
            finally:
                # `close` finds another base class's empty method first, and leaks the whole pipeline.
                llvm.NewPassManager._dispose(passes)
                passes.detach()


def _tidying_passes() -> llvm.ModulePassManager:
    passes = llvm.create_new_module_pass_manager()
    passes.add_always_inliner_pass()
    passes.add_sroa_pass()
    passes.add_simplify_cfg_pass()
    return passes
