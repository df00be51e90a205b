-- The reserve risk factor under all eight combinations of pooling and the minor-line and size filters. The study's
-- other settings stay as they are.
-- grain: study, lob, pooling, drop_minor_lines, drop_small
select
    study,
    lob,
    pooling,
    minor_line_share > 0 as drop_minor_lines,
    size_filter <> 'none' as drop_small,
    points,
    factor as rrf,
    few_points,
    reason
from scenario_factors
where risk = 'reserve' and exhibit = 'sensitivity'
order by study, lob, pooling, drop_minor_lines, drop_small
