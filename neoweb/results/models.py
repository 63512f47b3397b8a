from django.db import models
from django.urls import reverse

from neoweb.door.guarded import Guarded
from neoweb.jobs.models import Job


class StoredResult(Guarded):
    """Written once, in the transaction that marks its job as succeeded. It shares the job's number."""

    STUDY_PATH = "job__recording__patient__study"
    PATIENT_PATH = "job__recording__patient"

    job = models.OneToOneField(Job, models.CASCADE, primary_key=True, related_name="result")
    parameters = models.JSONField()
    code_version = models.CharField(max_length=80)
    input_sha256 = models.CharField(max_length=64)
    summary = models.JSONField()
    episodes = models.JSONField()
    warnings = models.JSONField()
    created_at = models.DateTimeField(auto_now_add=True)

    class Meta:
        ordering = ["-job_id"]
        verbose_name = "result"

    def __str__(self) -> str:
        return f"Result {self.pk}"

    def get_absolute_url(self) -> str:
        return reverse("result", args=[self.pk])


class StoredFigure(models.Model):
    result = models.ForeignKey(StoredResult, models.CASCADE, related_name="figures")
    name = models.CharField(max_length=60)
    title = models.CharField(max_length=200)
    spec = models.JSONField()

    class Meta:
        ordering = ["id"]

    def __str__(self) -> str:
        return self.title


class StoredTable(models.Model):
    """`columns` holds the fields of each `analysis.result.Column` but its values, and their NumPy `dtype`."""

    result = models.ForeignKey(StoredResult, models.CASCADE, related_name="tables")
    name = models.CharField(max_length=60)
    key = models.CharField(max_length=60, blank=True)
    format = models.CharField(max_length=3, default="csv")
    columns = models.JSONField()
    rows = models.BigIntegerField()

    class Meta:
        ordering = ["id"]
        constraints = [models.UniqueConstraint(fields=["result", "name"], name="one_table_a_name")]

    def __str__(self) -> str:
        return self.name


class Block(models.Model):
    """One column over a run of rows, as packed numbers. A zoom reads only the blocks and columns that it shows."""

    table = models.ForeignKey(StoredTable, models.CASCADE, related_name="blocks")
    column = models.CharField(max_length=60)
    position = models.PositiveIntegerField()
    start_s = models.FloatField(null=True)
    end_s = models.FloatField(null=True)
    data = models.BinaryField()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["table", "column", "position"], name="one_block_a_place")]

    def __str__(self) -> str:
        return f"{self.column}, block {self.position}"


class StoredFile(models.Model):
    """A file that a pipeline wrote, such as a video. It is kept in the folder of its recording."""

    result = models.ForeignKey(StoredResult, models.CASCADE, related_name="files")
    name = models.CharField(max_length=100)
    file = models.FileField(max_length=200)

    class Meta:
        ordering = ["id"]
        constraints = [models.UniqueConstraint(fields=["result", "name"], name="one_file_a_name")]

    def __str__(self) -> str:
        return self.name
