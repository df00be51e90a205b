-- Each lob's charge under the two sets of factors of a comparison, after its share of the credit for spread. The
-- company's own experience is the same on both sides, and a lob that either side lacks keeps the NAIC's factor on both.
-- grain: study, risk, company_code, lob
-- kind: internal
with naic_companies as (
    select
        factor_source,
        factors,
        company_code,
        risk,
        concentration_factor
    from risk_charges
    semi join base_factors using (factor_source, factors)
    anti join combined_statements using (company_code, statement_year)
    where
        charge is not null
        and statement_year = (select max(charged_statements.statement_year) from charged_statements)
),

studied as (
    select distinct
        study,
        risk
    from compared_factors
),

later_experience as (
    select
        factor_source as after_source,
        factors as after_factors,
        company_code,
        risk,
        lob,
        relativity
    from line_charges
),

lines_compared as (
    select
        study,
        risk,
        company_code,
        naic.statement_year,
        lob,
        naic.volume,
        compared.refusal,
        coalesce(compared.fragile, false) as fragile,
        coalesce(compared.has_range, false) as has_range,
        naic.expense_ratio as expenses,
        coalesce(later_experience.relativity, naic.relativity) as own,
        naic.volume * (1 - naic.loss_sensitive_factor) * naic_companies.concentration_factor as weight,
        [naic.charge * naic_companies.concentration_factor for each_case in range(4)] as unchanged,
        compared.before_adjustment,
        compared.after_adjustment,
        compared.before_cases,
        compared.after_cases
    from line_charges as naic
    inner join naic_companies using (factor_source, factors, company_code, risk)
    inner join studied using (risk)
    left join compared_factors as compared using (study, risk, lob)
    left join later_experience using (after_source, after_factors, company_code, risk, lob)
    where naic.volume > 0
),

charged as (
    select
        *,
        coalesce([
            weight * charge_rate_of(risk, own_experience_factor(each_case, own), before_adjustment, expenses)
            for each_case in before_cases
        ], unchanged) as earlier,
        coalesce([
            weight * charge_rate_of(risk, own_experience_factor(each_case, own), after_adjustment, expenses)
            for each_case in after_cases
        ], unchanged) as later
    from lines_compared
)

select
    study,
    risk,
    company_code,
    statement_year,
    lob,
    volume,
    refusal,
    fragile,
    has_range,
    earlier[1] as naic_charge,
    later[1] as study_charge,
    earlier[2] as indicated_before,
    later[2] as indicated_after,
    earlier[3] as low_before,
    later[3] as low_after,
    earlier[4] as high_before,
    later[4] as high_after
from charged
order by study, risk, company_code, lob
