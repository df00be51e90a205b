-- The RBC formula for one lob, under every set of factors. The charge is null if the lob has volume and no factor.
-- `indicated_charge` is what it would be without a study's cap on change and floor.
-- grain: factor_source, factors, company_code, risk, lob
-- kind: internal
select
    *,
    coalesce(company_average / industry_average, 1) as relativity,
    coalesce(own_factor, own_experience_factor(industry_factor, relativity)) as company_factor,
    charge_rate_of(risk, company_factor, investment_adjustment, expense_ratio) as charge_rate,
    if(volume = 0, 0, charge_rate * volume) as base_charge,
    0.3 * coalesce(direct_loss_sensitive, 0) + 0.15 * coalesce(assumed_loss_sensitive, 0) as loss_sensitive_factor,
    base_charge * loss_sensitive_factor as loss_sensitive_discount,
    base_charge - loss_sensitive_discount as charge,
    charge_rate_of(risk, own_experience_factor(indicated_factor, relativity), investment_adjustment, expense_ratio)
        as indicated_rate,
    if(indicated_factor <> industry_factor, indicated_rate * volume * (1 - loss_sensitive_factor), charge)
        as indicated_charge
from line_factors
order by factor_source, factors, company_code, risk, lob
