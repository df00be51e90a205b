-- The factor with and without the companies that stopped filing (Report 6, section 8).
-- grain: study, lob, survivors_only
select
    study,
    lob,
    survivors_only,
    points,
    factor as prf,
    risk_charge,
    few_points,
    expense_load,
    reason
from scenario_factors
where exhibit = 'survivorship'
order by study asc, lob asc, survivors_only desc
