from django.db import migrations, models


def auto_pose(default: bool) -> "models.BooleanField[bool, bool]":
    return models.BooleanField(
        default=default,
        help_text="Each new video then has its skeleton, signals, candidates for review and features, with no clicks.",
        verbose_name="Run body pose on every upload",
    )


class Migration(migrations.Migration):
    dependencies = [("studies", "0004_immutable_forms")]

    # A study that exists keeps what it does on upload. Only new ones get the new default.
    operations = [
        migrations.AddField(model_name="study", name="auto_pose", field=auto_pose(default=False)),
        migrations.AlterField(model_name="study", name="auto_pose", field=auto_pose(default=True)),
    ]
