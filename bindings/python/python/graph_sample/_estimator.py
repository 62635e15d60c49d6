"""scikit-learn's conventions, without importing it."""

import inspect
import sys
from typing import Any, Self

from ._convert import installed

_OUTPUTS = ("default", "pandas", "polars")


class NotFittedError(ValueError, AttributeError):
    """Stands in for scikit-learn's, where that is not in use."""


class Estimator:
    """Its parameters are those of `__init__`, which only stores them."""

    # scikit-learn's `clone` copies the attribute of this name.
    _sklearn_output_config: dict[str, str]

    @classmethod
    def _defaults(cls) -> dict[str, Any]:
        parameters = inspect.signature(cls).parameters
        return {name: parameter.default for name, parameter in parameters.items()}

    def get_params(self, deep: bool = True) -> dict[str, Any]:
        """The keywords of the constructor."""
        return {name: getattr(self, name) for name in self._defaults()}

    def set_params(self, **params: Any) -> Self:
        """Changes keywords of the constructor. They take effect in the next `fit`."""
        known = self._defaults()
        if unknown := [name for name in params if name not in known]:
            raise ValueError(f"Invalid parameter {unknown[0]!r}: use one of {', '.join(known)}")
        vars(self).update(params)
        return self

    def set_output(self, *, transform: str | None = None) -> Self:
        """Makes `transform` return a "pandas" or a "polars" frame, or by "default" what it gets."""
        if transform not in (None, *_OUTPUTS):
            raise ValueError(f"`transform` is {transform!r}: use one of {', '.join(_OUTPUTS)}")
        if transform is not None:
            self._sklearn_output_config = {"transform": transform}
        return self

    def _output(self) -> str:
        """What `set_output` asked for, or else scikit-learn's `set_config`."""
        sklearn = sys.modules.get("sklearn")
        usual = sklearn.get_config().get("transform_output", "default") if sklearn else "default"
        return str(getattr(self, "_sklearn_output_config", {}).get("transform", usual))

    def _not_fitted(self) -> Exception:
        error = getattr(sys.modules.get("sklearn.exceptions"), "NotFittedError", NotFittedError)
        return error(f"this {type(self).__name__} is not fitted yet: call fit first")

    def __sklearn_tags__(self) -> Any:
        utils = installed("sklearn.utils")
        return utils.Tags(
            estimator_type=None,
            target_tags=utils.TargetTags(required=False),
            transformer_tags=utils.TransformerTags(),
            input_tags=utils.InputTags(allow_nan=True),
        )

    def __repr__(self) -> str:
        defaults = self._defaults()
        given = [(k, v) for k, v in self.get_params().items() if v is not defaults[k]]
        return f"{type(self).__name__}({', '.join(f'{k}={_brief(v)}' for k, v in given)})"


def _brief(value: object) -> str:
    if shape := getattr(value, "shape", None):
        return f"<{type(value).__name__} of shape {shape}>"
    full = repr(value)
    return full if len(full) <= 60 else f"{full[:57]}..."
