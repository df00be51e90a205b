-- Each lob's charge under the NAIC's factors and under a study's, after its share of the credit for spread.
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
    from factor_charges
),

study_lines as (
    select
        factors as study,
        company_code,
        risk,
        lob,
        charge
    from line_charges
    where factor_source = 'study'
)

select
    study,
    risk,
    company_code,
    naic.statement_year,
    lob,
    naic.volume,
    naic.charge * concentration_factor as naic_charge,
    coalesce(study_lines.charge, naic.charge) * concentration_factor as study_charge
from line_charges as naic
inner join naic_companies using (factor_source, factors, company_code, risk)
inner join studied using (risk)
inner join study_lines using (study, company_code, risk, lob)
where naic.volume > 0
order by all
