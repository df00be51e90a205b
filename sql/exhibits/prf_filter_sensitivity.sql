-- The factor under all eight combinations of pooling and the minor-line and size filters (Report 6, section 3.3). The
-- study's other settings stay as they are.
-- grain: study, lob, pooling, drop_minor_lines, drop_small
select
    study,
    lob,
    pooling,
    minor_line_share > 0 as drop_minor_lines,
    size_filter <> 'none' as drop_small,
    points,
    factor as prf,
    risk_charge,
    few_points,
    expense_load,
    reason
from scenario_factors
where risk = 'premium' and exhibit = 'sensitivity'
order by study, lob, pooling, drop_minor_lines, drop_small
