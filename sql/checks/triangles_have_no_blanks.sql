-- No part table has blanks inside its triangles while `[columns] blank` reads them as missing.
-- asset: source_files
-- severity: warning
select
    note as message,
    path as source_file
from filed_sources, unnest(notes) as each_note (note)
where contains(note, '[columns] blank')
