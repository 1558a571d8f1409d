"""What the exit status of every command means."""

from ...solvers import Status

YES, NO, BAD_INPUT, NO_ANSWER = 0, 1, 2, 3

EXIT_CODES_HELP = """exit codes:
  0  yes: feasible, verified, all agree, or a best-effort schedule
  1  no: infeasible, rejected, a wrong answer, a crashed solver, a regression
  2  bad input
  3  no answer"""


def exit_code(status: Status) -> int:
    if status in (Status.FEASIBLE, Status.BEST_EFFORT):
        return YES
    return NO if status in (Status.INFEASIBLE, Status.ERROR) else NO_ANSWER
