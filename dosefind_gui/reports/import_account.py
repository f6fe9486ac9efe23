"""The part of the meeting report that accounts for the last import of patients."""

from dosefind_gui.reports.document import Bullets, Document, Heading
from dosefind_gui.study import account_tables
from dosefind_gui.study.import_account import TableAccount
from dosefind_gui.study.study import Study
from dosefind_gui.support.wording import join_words, named, quoted


def add_import_account(document: Document, study: Study) -> None:
    """Add the account, if the study's patients were imported."""
    account = study.import_account
    if account is None:
        return
    document.add(Heading("Account of the last import"))
    document.say(
        "This is what the imported tables said. It does not have the changes that were made in Dosefind since."
    )
    document.add(Bullets([_table_in_words(table) for table in account.tables]))
    if account.changed_dose:
        document.say(f"The dose changed during treatment for {named('patient', account.changed_dose)}.")
    if account.answers:
        document.tabulate("How the tables were read", [["Question", "Answer"], *map(list, account.answers)])
    if any(table.set_aside for table in account.tables):
        document.tabulate("What became of the rows", account_tables.row_counts(account))
    document.tabulate("Imported patients at each dose", account_tables.dose_counts(account, study.require_doses()))
    if account.uncounted:
        document.tabulate(account_tables.UNCOUNTED_CAPTION, account_tables.uncounted_events(account))
    else:
        document.say(account_tables.NONE_UNCOUNTED)


def _table_in_words(table: TableAccount) -> str:
    sentences = [f"{table.name}: {account_tables.balance(table)}."]
    if table.columns:
        used = join_words((quoted(title) for title, _ in table.columns), most=len(table.columns))
        sentences.append(f"A row is {table.shape[:1].lower()}{table.shape[1:]}. Columns used: {used}.")
    if table.columns and table.unused_columns:
        sentences.append(f"Not used: {join_words(map(quoted, table.unused_columns), most=len(table.unused_columns))}.")
    return " ".join(sentences)
