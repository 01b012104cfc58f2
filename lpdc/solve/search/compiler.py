"""How the search is compiled with Numba."""

import hashlib
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

from numba import config, njit, types
from numba.core import cgutils
from numba.core.typing.templates import AttributeTemplate
from numba.extending import (
    infer_getattr,
    intrinsic,
    lower_getattr_generic,
    models,
    register_model,
)

Function = TypeVar("Function", bound=Callable[..., Any])

# The search allocates nothing, so it can do without Numba's costly reference counting.
_OPTIONS: dict[str, Any] = {
    "nogil": True,
    "error_model": "numpy",
    "no_cfunc_wrapper": True,
    "_nrt": False,
}


def kernel(function: Function) -> Function:
    """Compile a function that only compiled code calls."""
    options: dict[str, Any] = _OPTIONS | {"no_cpython_wrapper": True}
    compiled: Any = njit(**options)(function)
    if template := getattr(compiled, "get_call_template", None):  # none with NUMBA_DISABLE_JIT
        compiled.get_call_template = lambda given, named: template(tuple(map(_widen, given)), named)
    return cast(Function, compiled)


def _widen(given: Any) -> Any:
    """Otherwise Numba compiles a kernel anew for each width of integer and each constant."""
    return types.int64 if isinstance(given, types.Integer) else types.unliteral(given)


def entry_point(function: Function) -> Function:
    """Compile a function that Python calls, and keep the result on disk."""
    # Numba sees changes to this function's file only. The name makes it see the kernels' too.
    texts = [path.read_bytes() for path in sorted(Path(__file__).parent.glob("*.py"))]
    sources = b"".join(text for text in texts if b"@kernel" in text or b"_record(" in text)
    function.__qualname__ += "_" + hashlib.sha256(sources).hexdigest()[:12]
    try:
        return cast(Function, njit(cache=True, **_OPTIONS)(function))
    except RuntimeError:  # neither the install nor the user's cache folder is writable
        return cast(Function, njit(**_OPTIONS)(function))


class _Reference(types.Type):
    """A pointer to a named tuple. By value, each call would copy every array's header."""

    def __init__(self, target: Any) -> None:
        self.target = target
        super().__init__(f"Reference({target.instance_class.__name__})")


@register_model(_Reference)
class _ReferenceModel(models.PrimitiveModel):
    def __init__(self, manager: Any, reference: _Reference) -> None:
        pointer = manager.lookup(reference.target).get_value_type().as_pointer()
        super().__init__(manager, reference, pointer)


@infer_getattr
class _ReferenceFields(AttributeTemplate):
    key = _Reference

    def generic_resolve(self, reference: _Reference, name: str) -> Any:  # type: ignore[override]
        return reference.target[reference.target.fields.index(name)]


@lower_getattr_generic(_Reference)
def _load_field(context: Any, builder: Any, reference: _Reference, value: Any, name: str) -> Any:
    return builder.load(
        cgutils.gep_inbounds(builder, value, 0, reference.target.fields.index(name))
    )


def _by_reference(typing_context: Any, named_tuple: Any) -> Any:
    """In compiled code: the same named tuple, passed on as a pointer."""

    def store(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return cgutils.alloca_once_value(builder, arguments[0])

    return _Reference(named_tuple)(named_tuple), store


by_reference = cast(Callable[[Any], Any], intrinsic(_by_reference))


def _later(typing_context: Any, first: Any, second: Any) -> Any:
    """In compiled code: the greater of two float32 that are not NaN.

    In a loop, `x[i] = max(x[i], y)` compiles to a masked store, which is ten times as slow.
    """

    def call(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        number = arguments[0].type
        kind = cgutils.ir.FunctionType(number, [number, number])
        maximum = builder.module.declare_intrinsic("llvm.maxnum", [number], kind)
        return builder.call(maximum, arguments, fastmath=("nnan", "nsz"))

    return types.float32(types.float32, types.float32), call


_INTERPRETED = vars(config)["DISABLE_JIT"]
later = cast(Callable[[Any, Any], Any], max if _INTERPRETED else intrinsic(_later))
