-- The factor at each maturity, over the accident years that were seen at all ten (Report 6, section 6). A line has no
-- rows until ten successive statements show one accident year.
-- grain: study, lob, maturity
select
    study,
    lob,
    fixed_maturity as maturity,
    points,
    factor as prf,
    risk_charge,
    first_year as first_accident_year,
    last_year as last_accident_year,
    few_points,
    expense_load,
    reason
from scenario_factors
where risk = 'premium' and exhibit = 'maturity'
order by study, lob, maturity
