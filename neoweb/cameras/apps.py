from typing import Any

from django.apps import AppConfig


class CamerasConfig(AppConfig):
    name = "neoweb.cameras"

    def ready(self) -> None:
        from neoweb.jobs.events import job_succeeded

        job_succeeded.connect(_keep_calibration)


def _keep_calibration(job: Any, **_: Any) -> None:
    if job.kind == "calibrate":
        summary = job.result.summary
        job.recording.patient.study.calibrations.create(
            name=job.name,
            cameras=summary["calibration"]["cameras"],
            rms_px=summary["rms_px"],
            job=job,
            created_by=job.requested_by,
        )
