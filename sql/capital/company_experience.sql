-- What the RBC formula takes from a company's Schedule P, for each statement that has an accident year of its own.
-- Lines are added into lobs first. An own average that the formula may not use is null, with the reason beside it.
-- grain: company_code, statement_year, lob
-- partition: statement_year
with part_1_rows as (
    select
        company_code,
        statement_year,
        line,
        accident_year,
        c3_net_premium as premium,
        c24_net_unpaid as unpaid,
        c28_net_incurred as loss_lae
    from part_1
    where row_kind = 'year'
),

part_2_rows as (
    select
        company_code,
        statement_year,
        line,
        accident_year,
        incurred_10 as loss_dcc,
        incurred_10 - paid_10 as unpaid_dcc,
        list_value(*columns('^incurred_')) as year_ends,
        year_ends[10 - (statement_year - accident_year)] as first_dcc
    from triangle_rows
),

prior_part_1 as (
    select
        company_code,
        statement_year,
        line,
        c24_net_unpaid as unpaid
    from part_1
    where row_kind = 'prior'
),

prior_part_2 as (
    select
        company_code,
        statement_year,
        line,
        max(year_end_10) filter (where part = '2') - max(year_end_10) filter (where part = '3') as unpaid_dcc
    from prior_rows
    group by all
),

filed_rows as (
    select * from part_1_rows
    full join part_2_rows using (company_code, statement_year, line, accident_year)
    union all by name
    select * from prior_part_1
    full join prior_part_2 using (company_code, statement_year, line)
),

-- The Prior row has no accident year, and so no age.
lob_years as (
    select
        company_code,
        statement_year,
        lob,
        statement_year - accident_year + 1 as age,
        sum(premium) as premium,
        sum(coalesce(loss_lae, loss_dcc)) as incurred,
        sum(coalesce(unpaid, unpaid_dcc)) as reserves,
        sum(loss_dcc) as current_value,
        sum(first_dcc) as first_value,
        bool_or(loss_lae is null and loss_dcc <> 0) as loss_ratio_from_part_2,
        bool_or(unpaid is null and unpaid_dcc <> 0) as reserves_from_part_2
    from filed_rows
    inner join schedule_lines using (line)
    where lob is not null
    group by all
),

sized_years as (
    select
        *,
        5 * premium < avg(premium) over (partition by company_code, statement_year, lob) as is_small
    from lob_years
),

lobs as (
    select
        company_code,
        statement_year,
        lob,
        -- Losses with no sign of what is unpaid are unknown reserves. Blanks throughout are none.
        coalesce(sum(reserves), if(bool_or(incurred <> 0), null, 0)) as reserves,
        max(premium) filter (where age = 1) as earned_premium,
        case
            when count(current_value + first_value) filter (where age > 1) < 9
                then 'Part 2 lacks one of the nine earlier accident years'
            when min(first_value) filter (where age > 1) < 0 then 'a first valuation is negative'
            when min(current_value) filter (where age > 1) <= 0 then 'a current valuation is not positive'
            when sum(first_value) filter (where age > 1) = 0 then 'the first valuations sum to zero'
        end as development_reason,
        sum(current_value) filter (where age > 1) / sum(first_value) filter (where age > 1) as development,
        case
            when count(premium + incurred) < 10 then 'premium or incurred is missing for one of the ten accident years'
            when min(least(premium, incurred)) <= 0 then 'premium or incurred is not positive in an accident year'
            when count_if(is_small) > 2 then 'more than two accident years have under 20% of the mean premium'
        end as loss_ratio_reason,
        list({ 'accident_year': statement_year - age + 1, 'premium': premium, 'incurred': incurred } order by age desc)
        filter (where not is_small) as counted_years,
        coalesce(bool_or(reserves_from_part_2), false) as reserves_from_part_2,
        coalesce(bool_or(loss_ratio_from_part_2), false) as loss_ratio_from_part_2,
        bool_or(age = 1) as has_own_year,
        count(premium) > 0 as has_premium
    from sized_years
    group by company_code, statement_year, lob
)

select
    company_code,
    statement_year,
    lob,
    reserves,
    coalesce(earned_premium, if(bool_or(has_premium) over statements, 0, null)) as earned_premium,
    if(development_reason is null, least(development, 4), null) as own_development,
    if(loss_ratio_reason is null, own_loss_ratio_of(counted_years), null) as own_loss_ratio,
    development_reason,
    loss_ratio_reason,
    reserves_from_part_2,
    loss_ratio_from_part_2,
    if(loss_ratio_reason is null, counted_years, null) as loss_ratio_years
from lobs
window statements as (partition by company_code, statement_year)
qualify bool_or(has_own_year) over statements
order by company_code, statement_year, lob
