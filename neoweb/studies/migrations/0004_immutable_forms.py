from django.db import migrations

FORWARDS = """
CREATE TRIGGER immutable BEFORE UPDATE ON studies_formversion
    FOR EACH STATEMENT EXECUTE FUNCTION neoweb_refuse_change();
"""


class Migration(migrations.Migration):
    dependencies = [("studies", "0003_forms_and_scopes"), ("audit", "0002_append_only")]

    operations = [migrations.RunSQL([FORWARDS], ["DROP TRIGGER immutable ON studies_formversion"])]
