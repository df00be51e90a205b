-- The 87.5th percentile by the NAIC's current calibration method, for each statement alone (Report 6, sections 2 and
-- 3.2.1), on the baseline study's loss basis. A line has a row where some company shows ten steady years.
-- grain: statement_year, lob
with suspect as (
    select distinct
        lob,
        accident_year
    from suspect_years
    where as_of_year = (select max(statement_years.statement_year) from statement_years)
)

select
    factors.statement_year,
    factors.lob,
    factors.loss_basis,
    factors.points,
    factors.prf,
    factors.prf - year_before.prf as change,
    exists(
        select 1 from suspect
        where suspect.lob = factors.lob and factors.statement_year - suspect.accident_year between 0 and 9
    ) as includes_suspect_year,
    too_few(factors.points, 0.875) as few_points
from current_method_factors as factors
inner join studies on factors.loss_basis = studies.loss_basis and studies.study = 'baseline'
left join current_method_factors as year_before
    on
        factors.lob = year_before.lob
        and factors.loss_basis = year_before.loss_basis
        and factors.statement_year = year_before.statement_year + 1
order by factors.lob, factors.statement_year
