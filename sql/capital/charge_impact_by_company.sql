-- Each company's charge under the NAIC's factors and under a study's, for the companies of the latest statement year.
-- A lob that the study has no factor for keeps the NAIC's. Combined statements and charges that cannot be worked out
-- are left out.
-- grain: study, risk, company_code
select
    study,
    risk,
    company_code,
    statement_year,
    sum(volume order by lob) as volume,
    sum(naic_charge order by lob) as naic_charge,
    sum(study_charge order by lob) as study_charge,
    sum(study_charge order by lob) / nullif(sum(naic_charge order by lob), 0) - 1 as change
from impact_lines
group by study, risk, company_code, statement_year
order by study <> 'baseline', study asc, risk desc, company_code asc
