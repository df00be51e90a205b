-- The share of an accident year's loss and DCC that is paid in each year. `tax_style` is paid over incurred in one
-- industry statement, run out by year 16. `benchmark` is the industry's volume-weighted paid link ratios and its tail.
-- grain: as_of_year, lob, pattern, payment_year
with lob_diagonals as (
    select
        as_of_year,
        lob,
        age,
        sum(paid order by line) as paid,
        sum(incurred order by line) as incurred
    from industry_diagonals
    group by all
),

paid_shares as (
    select
        as_of_year,
        lob,
        list(paid / incurred order by age) as shares,
        if(shares[10] > shares[9], shares[10] - shares[9], greatest((shares[10] - shares[7]) / 3, 0)) as repeated
    from lob_diagonals
    group by as_of_year, lob
    having min(incurred) > 0
),

tax_style as (
    select
        as_of_year,
        lob,
        'tax_style' as pattern,
        years.payment_year,
        case
            when payment_year <= 10 then shares[payment_year]
            when payment_year <= 15 then least(shares[10] + (payment_year - 10) * repeated, 1)
            else 1
        end as cumulative_share
    from paid_shares
    cross join range(1, 17) as years (payment_year)
),

link_ratios as (
    select
        as_of_year,
        line,
        age_months,
        factor as link_ratio
    from development_factors
    where measure = 'paid' and average = 'volume' and age_months < 120
    union all
    select
        as_of_year,
        line,
        age_months,
        link_ratio
    from tail_patterns
    where measure = 'paid' and age_months >= 120
),

line_ratios as (
    select
        as_of_year,
        line,
        list(link_ratio order by age_months) as ratios
    from link_ratios
    group by all
    having count_if(link_ratio > 0) = max(age_months) // 12 and max(age_months) >= 120
),

line_weights as (
    select
        as_of_year,
        line,
        lob,
        sum(incurred order by age) as weight
    from industry_diagonals
    group by all
    having weight > 0
),

weighted_lines as (
    select
        *,
        max(len(ratios)) over lobs + 1 as last_year
    from line_weights
    left join line_ratios using (as_of_year, line)
    window lobs as (partition by as_of_year, lob)
    qualify bool_and(ratios is not null) over lobs
),

benchmark as (
    select
        as_of_year,
        lob,
        'benchmark' as pattern,
        years.payment_year,
        sum(weight / coalesce(list_product(ratios[payment_year:]), 1) order by line)
        / sum(weight order by line) as cumulative_share
    from weighted_lines
    cross join range(1, last_year + 1) as years (payment_year)
    group by all
),

patterns as (
    select * from tax_style
    union all
    select * from benchmark
)

select
    patterns.as_of_year,
    patterns.lob,
    pattern,
    payment_year::integer as payment_year,
    cumulative_share - lag(cumulative_share, 1, 0) over years as paid_share,
    incurred - paid as reserves
from patterns
left join lob_diagonals
    on patterns.as_of_year = lob_diagonals.as_of_year and patterns.lob = lob_diagonals.lob and payment_year = age
window years as (partition by patterns.as_of_year, patterns.lob, pattern order by payment_year)
order by all
