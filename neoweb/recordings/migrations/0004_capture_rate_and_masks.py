from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("recordings", "0003_series"),
    ]

    operations = [
        migrations.AddField(
            model_name="recording",
            name="capture_fps",
            field=models.FloatField(blank=True, null=True),
        ),
        migrations.AddField(
            model_name="recording",
            name="masks",
            field=models.JSONField(blank=True, default=list),
        ),
    ]
