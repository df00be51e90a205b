-- Every study has at least one data point, kept or not.
-- asset: data_points
-- severity: warning
select
    format(
        'Study {} has no data points and so no factors: no line has premium in Part 1 of a statement{}.',
        study, coalesce(' up to ' || as_of_year, '')
    ) as message
from studies
where study not in (select data_points.study from data_points)
