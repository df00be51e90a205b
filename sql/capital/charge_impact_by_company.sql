-- Each company's charge under the NAIC's factors and under a study's, for the companies of the latest statement year.
-- A lob that the study has no factor for keeps the NAIC's. Combined statements and charges that cannot be worked out
-- are left out. There is no change where the two sets of factors are on different bases.
-- grain: study, risk, company_code
select
    study,
    risk,
    company_code,
    statement_year,
    sum(volume order by lob) as volume,
    sum(naic_charge order by lob) as naic_charge,
    sum(study_charge order by lob) as study_charge,
    if(count(refusal) = 0, sum(study_charge order by lob) / nullif(sum(naic_charge order by lob), 0) - 1, null)
        as change,
    sum(indicated_after order by lob) as indicated_charge,
    max(refusal) as reason
from impact_lines
group by study, risk, company_code, statement_year
order by study <> 'baseline', study asc, risk desc, company_code asc
