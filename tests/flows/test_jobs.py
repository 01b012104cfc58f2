import asyncio
from dataclasses import fields
from pathlib import Path

import pytest
import yaml
from prefect.deployments.steps import run_shell_script
from prefect.exceptions import ParameterTypeError
from prefect.flows import load_flow_from_entrypoint

from lpdc.flows.jobs import plan
from lpdc.pipeline.request import Request


def deploy_file(name):
    return yaml.safe_load((Path(__file__).parents[2] / "deploy" / name).read_text())


def test_the_plan_flow_takes_every_option_of_a_request():
    options = {field.name for field in fields(Request)}
    assert set(plan.parameters.properties) == options | {"dask", "notify"}


def test_the_work_pool_deployment_names_the_flow_and_its_parameters():
    (deployment,) = deploy_file("prefect.yaml")["deployments"]
    assert load_flow_from_entrypoint(deployment["entrypoint"]) is plan
    assert set(deployment["parameters"]) == set(plan.parameters.required)


@pytest.mark.parametrize("variable", ["LPDC_CASE", "LPDC_OUT"])
def test_deploying_without_a_path_names_its_variable(monkeypatch, variable):
    (step,) = deploy_file("prefect.yaml")["build"][0].values()
    monkeypatch.setenv("LPDC_CASE", "/srv/case")
    monkeypatch.setenv("LPDC_OUT", "/srv/out")
    asyncio.run(run_shell_script(**step))
    monkeypatch.setenv(variable, "")
    with pytest.raises(RuntimeError, match=f"{variable}: set it"):
        asyncio.run(run_shell_script(**step))


def test_an_empty_path_is_not_taken_for_the_workers_folder():
    with pytest.raises(ParameterTypeError, match=r"out: .*the path is empty"):
        plan.validate_parameters({"case": "case", "out": ""})


def test_links_from_compose_lead_to_the_published_port():
    services = deploy_file("compose.yaml")["services"]
    address = services["server"]["ports"][0].rpartition(":")[0]
    assert f"http://{address}/v2" in services["worker"]["environment"]["PREFECT_UI_URL"]
