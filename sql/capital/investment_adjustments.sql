-- What investment income leaves of a dollar of losses, with payments at mid-year: for premium, from the start of the
-- accident year, and for reserves, from the statement date. The rates are 1% to 8%, and `[capital] interest_rate`.
-- grain: as_of_year, lob, interest_rate, pattern
with rates as (
    select unnest(range(1, 9)) / 100 as interest_rate
    union
    select interest_rate from capital_settings
),

-- Age 0 is the start of the accident year.
ages as (
    select
        as_of_year,
        lob,
        pattern,
        payment_year as age,
        reserves
    from payment_patterns
    where reserves is not null
    union all
    select distinct
        as_of_year,
        lob,
        pattern,
        0 as age,
        0 as reserves
    from payment_patterns
),

discounted as (
    select
        as_of_year,
        lob,
        interest_rate,
        pattern,
        age,
        ages.reserves,
        sum(paid_share order by payment_year) as unpaid_share,
        sum(paid_share * (1 + interest_rate) ** (age + 0.5 - payment_year) order by payment_year) as present_value,
        -- What is still reserved when the pattern has run out is paid within the year.
        if(abs(unpaid_share) > 1e-9, present_value / unpaid_share, (1 + interest_rate) ** -0.5) as discount_factor
    from ages
    inner join payment_patterns using (as_of_year, lob, pattern)
    cross join rates
    where payment_year > age
    group by as_of_year, lob, interest_rate, pattern, age, ages.reserves
)

select
    as_of_year,
    lob,
    interest_rate,
    pattern,
    max(discount_factor) filter (where age = 0) as premium_adjustment,
    if(sum(reserves) > 0, sum(reserves * discount_factor order by age) / sum(reserves), null) as reserve_adjustment
from discounted
group by as_of_year, lob, interest_rate, pattern
order by as_of_year, lob, interest_rate, pattern
