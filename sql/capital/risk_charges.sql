-- The RBC formula for all of a company's lobs together: their sum, the credit for spread, and the charge for growth.
-- grain: factor_source, factors, company_code, risk
-- kind: internal
with sums as (
    select
        factor_source,
        factors,
        company_code,
        statement_year,
        risk,
        if(count(volume) = count(*), sum(volume order by lob), null) as total_volume,
        max(volume) as largest_volume,
        if(count(charge) = count(*), sum(charge order by lob), null) as sum_of_lines,
        if(count(charge) = count(*), sum(indicated_charge order by lob), null) as indicated_sum,
        any_value(growth_rate) as growth_rate,
        string_agg(lob, ', ' order by lob) filter (where volume is null) as without_volume,
        string_agg(lob, ', ' order by lob) filter (where volume > 0 and charge is null) as without_factor
    from line_charges
    group by all
)

select
    sums.* exclude (total_volume, largest_volume, without_volume, indicated_sum),
    total_volume as volume,
    if(total_volume = 0, 1, largest_volume / total_volume) as largest_share,
    1 - max_diversification_credit * (1 - largest_share) as concentration_factor,
    sum_of_lines * concentration_factor as charge,
    indicated_sum * concentration_factor as indicated_charge,
    greatest(coalesce(growth_rate, 0) - 0.1, 0) as growth_factor,
    if(risk = 'reserve', 0.45, 0.225) * growth_factor * total_volume as growth_charge,
    coalesce(
        'no ' || risk || ' factor for ' || without_factor,
        'the statement does not show ' || if(risk = 'reserve', 'reserves', 'premium') || ' for ' || without_volume
    ) as reason
from sums
cross join capital_settings
order by sums.factor_source, sums.factors, company_code, risk
