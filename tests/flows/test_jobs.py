from dataclasses import fields
from pathlib import Path

import yaml
from prefect.flows import load_flow_from_entrypoint

from lpdc.flows.jobs import plan
from lpdc.pipeline.request import Request


def test_the_plan_flow_takes_every_option_of_a_request():
    options = {field.name for field in fields(Request)}
    assert set(plan.parameters.properties) == options | {"dask", "notify"}


def test_the_work_pool_deployment_names_the_flow_and_its_parameters():
    project = yaml.safe_load((Path(__file__).parents[2] / "deploy/prefect.yaml").read_text())
    (deployment,) = project["deployments"]
    assert load_flow_from_entrypoint(deployment["entrypoint"]) is plan
    assert set(deployment["parameters"]) == set(plan.parameters.required)
