"""Tells someone that an unattended run has failed."""

from prefect import Flow, State
from prefect.blocks.abstract import NotificationBlock
from prefect.blocks.core import Block
from prefect.client.schemas import FlowRun
from prefect.logging.loggers import flow_run_logger
from prefect.utilities.urls import url_for


def load_notifier(name: str) -> NotificationBlock | None:
    import prefect.blocks.notifications  # noqa: F401 (registers the block types)

    try:
        block = Block.load(name, _sync=True)
    except (ValueError, KeyError):
        return None
    return block if isinstance(block, NotificationBlock) else None


def notify_of_failure(flow: Flow, flow_run: FlowRun, state: State) -> None:
    if not (name := flow_run.parameters.get("notify")):
        return
    logger = flow_run_logger(flow_run, flow)
    if not (notifier := load_notifier(name)):
        logger.error(f"Nobody was notified: there is no notification block {name}.")
        return
    body = "\n".join(filter(None, [state.message, url_for(flow_run)]))
    try:
        with notifier.raise_on_failure():
            notifier.notify(body, subject=f"lpdc: {flow_run.name} {state.type.lower()}", _sync=True)
    except Exception as error:
        # The error's text may hold the webhook's address, which is a secret.
        logger.error(f"Nobody was notified: the block {name} failed ({type(error).__name__}).")
