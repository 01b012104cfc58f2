import threading

from lpdc.solve.budget import Budget
from lpdc.solve.spare_cores import SpareCores
from tests.servers import wait_for


def test_a_core_is_spare_until_it_is_given_back():
    spare = SpareCores()
    lender = threading.Thread(target=spare.lend, args=[Budget()], daemon=True)
    lender.start()
    wait_for(lambda: spare.count == 1)
    spare.give_back()
    lender.join()
    assert spare.count == 0


def test_nobody_waits_beyond_the_budget():
    spare = SpareCores()
    spare.lend(Budget(is_over=lambda: True))
    assert spare.count == 0
