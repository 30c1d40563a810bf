"""Jobs that run out of sight, and end with those of the window."""

from unittest.mock import Mock

from explorer.app.controller.jobs import Jobs


def test_jobs_that_were_closed_tell_their_listeners_nothing_when_the_window_closes():
    main = Jobs(Mock())
    adopted = Jobs(Mock())
    main.adopt(adopted)
    worker = adopted.worker()
    worker.submit(lambda progress: progress.stop.wait(10))
    adopted.close(0)
    listener = Mock()
    worker.busy_changed.connect(listener)
    assert main.close(10)
    listener.assert_not_called()
