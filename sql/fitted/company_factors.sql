-- Each entity's own factors at the study's percentile: for next year's premium, and for the reserves that it now holds.
-- The line's factor plus the steps is the fitted factor. `company_factor_history` has the earlier year-ends too.
-- grain: study, risk, entity, lob
select * from company_factor_history
semi join studies using (study, as_of_year)
order by study, risk, lob, entity
