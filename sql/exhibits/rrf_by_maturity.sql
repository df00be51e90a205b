-- The reserve risk factor at each maturity, over the reserve years that were seen at all of 2 to 10. A line has no
-- rows until nine successive statements show one reserve year.
-- grain: study, lob, maturity
select
    study,
    lob,
    fixed_maturity as maturity,
    points,
    factor as rrf,
    first_year as first_reserve_year,
    last_year as last_reserve_year,
    few_points,
    reason
from scenario_factors
where risk = 'reserve' and exhibit = 'maturity'
order by study, lob, maturity
