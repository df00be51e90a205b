-- Every file that the run read, with the hash of its content.
-- grain: path
select
    path,
    sha256,
    layout,
    row_count,
    size_bytes,
    amended,
    is_public
from filed_sources
where sha256 is not null
order by path
