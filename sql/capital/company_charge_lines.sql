-- The working behind `company_charges`, lob by lob, before concentration and growth.
-- grain: company_code, statement_year, factors, risk, lob
select
    company_code,
    statement_year,
    factors,
    risk,
    lob,
    industry_average,
    company_average,
    relativity,
    industry_factor,
    company_factor,
    investment_adjustment,
    if(risk = 'premium', expense_ratio, null) as expense_ratio,
    charge_rate,
    volume,
    volume_source,
    base_charge,
    direct_loss_sensitive,
    assumed_loss_sensitive,
    loss_sensitive_discount,
    charge,
    reason,
    average_source,
    catastrophes,
    indicated_factor,
    indicated_charge,
    fragile,
    fragile_reason
from line_charges
semi join capital_settings using (factor_source, factors)
order by company_code asc, risk desc, lob asc
