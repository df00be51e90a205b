-- No file was passed over, and the readers had nothing to note about those that were read.
-- asset: source_files
-- severity: info
select
    if(sha256 is null, 'Passed over, not read as data: ', '') || note as message,
    path as source_file
from filed_sources, unnest(notes) as each_note (note)
-- That note is the finding of triangles_have_no_blanks.
where not contains(note, '[columns] blank')
