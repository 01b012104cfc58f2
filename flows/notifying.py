"""Tells someone that an unattended run has failed."""

from pathlib import Path

from prefect import Flow, State
from prefect.blocks.abstract import NotificationBlock
from prefect.blocks.core import Block
from prefect.client.schemas import FlowRun
from prefect.logging.loggers import flow_run_logger
from prefect.utilities.urls import url_for


async def load_notifier(name: str) -> NotificationBlock | None:
    import prefect.blocks.notifications  # noqa: F401 (registers the block types)

    try:
        block = await Block.aload(name)
    except (ValueError, KeyError):
        return None
    return block if isinstance(block, NotificationBlock) else None


def failure_notice(flow: Flow, flow_run: FlowRun, state: State) -> tuple[str, str]:
    """The subject and the body."""
    subject = f"{flow.name} {state.type.lower()}: {Path(flow_run.parameters['case']).name}"
    return subject, "\n".join(filter(None, [state.message, url_for(flow_run)]))


async def notify_of_failure(flow: Flow, flow_run: FlowRun, state: State) -> None:
    if not (name := flow_run.parameters.get("notify")):
        return
    logger = flow_run_logger(flow_run, flow)
    if not (notifier := await load_notifier(name)):
        logger.error(f"Nobody was notified: there is no notification block {name}.")
        return
    subject, body = failure_notice(flow, flow_run, state)
    try:
        with notifier.raise_on_failure():
            await notifier.notify(body, subject=subject)
    except Exception as error:
        # The error's text may hold the webhook's address, which is a secret.
        logger.error(f"Nobody was notified: the block {name} failed ({type(error).__name__}).")
