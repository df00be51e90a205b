-- Every set of factors that companies are charged under: the NAIC's, the user's file and each study. A study replaces
-- the risk factor, and the investment adjustment if the settings say so. The industry averages stay the NAIC's.
-- grain: factor_source, factors, risk, lob
select
    *,
    industry_factor as indicated_factor
from given_factors
union all by name
select
    'study' as factor_source,
    study as factors,
    risk,
    lob,
    naic.industry_average,
    factor_charges.limited_factor as industry_factor,
    factor_charges.investment_adjustment,
    naic.average_source,
    factor_charges.adjustment_source,
    naic.average_year,
    factor_charges.factor as indicated_factor,
    factor_charges.fragile,
    factor_charges.fragile_reason
from factor_charges
inner join base_factors as naic using (risk, lob)
order by all
