from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [("results", "0004_episode_reviews")]

    operations = [
        migrations.AddField("episodereview", "beats", models.PositiveIntegerField(null=True)),
        migrations.AddField("episodereview", "pull_ratio", models.FloatField(null=True)),
        migrations.AddField("episodereview", "sites", models.JSONField(default=list)),
    ]
