-- The files in the layout of the CAS database. This seldom changes, unlike `source_files`, so its readers stay cached.
-- grain: path
-- kind: internal
select path from source_files
where layout = 'cas'
order by path
