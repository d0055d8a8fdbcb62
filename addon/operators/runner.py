"""What making and refairing share: choosing the objects, showing progress, and reporting."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any, NamedTuple, TypeVar

import bpy

from ...solver import FitError
from ..forms.properties import DECLARED, choices_of, remember_sizes, show_choices, unused_options
from ..recipe.errors import Hint, NothingSelected, Refusal, counted
from ..recipe.fitted import Fitted
from ..recipe.hints import hints
from ..recipe.presets import PRESET, PRESETS
from ..recipe.settings import Settings, from_text, settings_from
from ..scene.surroundings import SlicedJob
from ..view.overlay.analysis_cache import show_overlay

Plan = TypeVar("Plan")
Progress = Callable[[float], None]

# More messages than this would scroll the first out of sight.
_MOST_MESSAGES = 5


class Outcome(NamedTuple):
    """What became of one object."""

    name: str
    fitted: Fitted | None  # None if it needed no change
    text: str
    warnings: tuple[str, ...] = ()
    hints: tuple[Hint, ...] = ()


def is_editing(context: Any) -> bool:
    return context.mode.startswith("EDIT")


def objects_in_hand(context: Any) -> list[Any]:
    """The objects being edited, or else the selected ones. The active one comes first."""
    if context.mode == "OBJECT":
        objects = context.selected_objects
    else:
        objects = context.objects_in_mode_unique_data or [context.active_object]
    return sorted(objects, key=lambda obj: obj != context.active_object)


def run(
    operator: Any,
    context: Any,
    objects: Sequence[Any],
    plan: Callable[[Any, Settings, Progress], Plan],
    apply: Callable[[list[Plan]], list[Outcome]],
) -> set[Any]:
    """Plan for every object, and only then change anything. One that is refused does not stop the rest."""
    try:
        settings = settings_from(choices_of(operator))
        with _progress(context, len(objects)) as advance:
            plans, refusals = _plan_all(objects, lambda obj, progress: plan(obj, settings, progress), advance)
            outcomes = apply(plans)
    except (Refusal, FitError) as error:
        operator.report({"ERROR"}, str(error))
        return {"CANCELLED"}
    warnings = [
        f"{each.name}: {text}"
        for each in outcomes
        for text in (*each.warnings, *(each.fitted.warnings if each.fitted else ()))
    ]
    from_script = operator.properties.is_property_set("choices") and not operator.has_run
    if from_script and (unused := unused_options(operator)):
        warnings.append(f"The {operator.scheme} scheme has no option {', '.join(unused)}")
    operator.has_run = True
    if outcomes[0].fitted:
        remember_sizes(operator, outcomes[0].fitted.settings)
    show_choices(operator)
    for text in _abridged([f"{each.name}: {each.text}" for each in outcomes]):
        operator.report({"INFO"}, text)
    advice = [
        f"{each.name}: {text}"
        for each in outcomes
        if each.fitted
        for text in (*hints(each.fitted), *map(Hint.words, each.hints))
    ]
    for text in _abridged(advice):
        operator.report({"INFO"}, text)
    for text in _abridged(refusals + warnings):  # last, because the status bar shows only the last
        operator.report({"WARNING"}, text)
    show_overlay(context)
    return {"FINISHED"}


class Cancellable:
    """For an operator whose button may start long work. That goes on in slices, which Esc cancels."""

    def execute_in_slices(self: Any, context: Any) -> set[Any]:
        if bpy.app.background or context.window is None:
            return self.execute(context)
        self._job = SlicedJob()
        if (result := self._job.run_slice(lambda: self.execute(context))) is not None:
            return result
        self._timer = context.window_manager.event_timer_add(0.01, window=context.window)
        context.window_manager.modal_handler_add(self)
        self._show_progress(context)
        return {"RUNNING_MODAL"}

    def modal(self: Any, context: Any, event: Any) -> set[Any]:
        result = None
        if event.type in ("ESC", "RIGHTMOUSE"):
            self.report({"INFO"}, "Cancelled. Nothing was made")
            result = {"CANCELLED"}
        elif event.type == "TIMER":
            try:
                result = self._job.run_slice(lambda: self.execute(context))
            except BaseException:
                self.cancel(context)
                raise
        if result is None:
            self._show_progress(context)
            return {"RUNNING_MODAL"}
        self.cancel(context)
        return result

    def cancel(self: Any, context: Any) -> None:
        context.window_manager.event_timer_remove(self._timer)
        context.workspace.status_text_set(None)

    def _show_progress(self: Any, context: Any) -> None:
        context.workspace.status_text_set(f"Laying cables: {self._job.share:.0%}. Esc cancels")


def last_choices(operator: Any) -> dict[str, Any]:
    """Those that Blender has filled in from the last run, unless that was a preset with its own button.

    The objects that it used belonged to its place in the scene, and go too.
    """
    last = from_text(operator.choices)
    if PRESETS[last.get("preset", PRESET.default)].icon:
        return {}
    return {each.name: last[each.name] for each in DECLARED if each.name in last and not each.pointer}


def _plan_all(
    objects: Sequence[Any], plan: Callable[[Any, Progress], Plan], advance: Progress
) -> tuple[list[Plan], list[str]]:
    plans, refusals, idle = [], [], []
    for done, obj in enumerate(objects):
        try:
            plans.append(plan(obj, lambda share, done=done: advance(done + share)))
        except Refusal as refusal:
            (idle if isinstance(refusal, NothingSelected) else refusals).append(f"{obj.name}: {refusal}")
        advance(done + 1)
    if not plans:
        raise Refusal("\n".join(_abridged(refusals or idle)))
    return plans, refusals


def _abridged(messages: list[str]) -> list[str]:
    rest = len(messages) - _MOST_MESSAGES
    return messages if rest < 2 else [*messages[:_MOST_MESSAGES], f"… and {counted(rest, 'more message')}"]


@contextmanager
def _progress(context: Any, steps: int) -> Iterator[Progress]:
    """Blender's progress cursor, from the start: one solve of many paths has no steps to count."""
    manager = context.window_manager
    manager.progress_begin(0, steps)
    try:
        manager.progress_update(0)
        yield manager.progress_update
    finally:
        manager.progress_end()
