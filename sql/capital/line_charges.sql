-- The RBC formula for one lob, under every set of factors. The charge is null if the lob has volume and no factor.
-- grain: factor_source, factors, company_code, risk, lob
-- kind: internal
with factor_sets as (
    select distinct
        factor_source,
        factors
    from capital_factors
),

steps as (
    select
        *,
        coalesce(company_average / industry_average, 1) as relativity,
        industry_factor * (1 + relativity) / 2 as company_factor,
        charge_after_income(risk, company_factor, investment_adjustment, expense_ratio) as signed_rate,
        if(signed_rate < 0, 0, signed_rate) as charge_rate,
        if(volume = 0, 0, charge_rate * volume) as base_charge,
        0.3 * coalesce(direct_loss_sensitive, 0) + 0.15 * coalesce(assumed_loss_sensitive, 0) as loss_sensitive_factor,
        base_charge * loss_sensitive_factor as loss_sensitive_discount,
        base_charge - loss_sensitive_discount as charge
    from charge_inputs
    cross join factor_sets
    left join capital_factors using (factor_source, factors, risk, lob)
)

select * exclude (signed_rate) from steps
order by factor_source, factors, company_code, risk, lob
