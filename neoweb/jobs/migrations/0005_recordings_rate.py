from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("jobs", "0004_queues"),
    ]

    operations = [
        migrations.AddField(
            model_name="job",
            name="has_recordings_rate",
            field=models.BooleanField(default=False, help_text="No capture rate was given for this job."),
        ),
    ]
