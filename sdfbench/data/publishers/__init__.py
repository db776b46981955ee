"""One reader for each publisher's files, on top of the table reader."""
