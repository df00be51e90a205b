-- The coefficients of the fitted factors, at each year-end. All lines share them. They are zero until an outcome of an
-- earlier year-end is known.
-- grain: study, risk, as_of_year, term
with fits as (
    select distinct
        scenario,
        fitted_points,
        fitted_years,
        columns('^(.*)_coefficient$') as "\1"
    from fitted_terms
),

by_term as (
    select * from fits
    unpivot (
        coefficient for term in (
            line_cycle, industry_cycle, smallness, own_level, own_scatter, line_margin, reserve_gap
        )
    )
)

select
    study,
    risk,
    as_of_year,
    term,
    coefficient,
    fitted_points,
    fitted_years
from by_term
inner join scenarios using (scenario)
where risk = 'reserve' or term <> 'reserve_gap'
order by study, risk, as_of_year, term
