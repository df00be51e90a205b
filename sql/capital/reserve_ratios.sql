-- The NAIC's three IRIS reserve ratios (11, 12 and 13), for each statement whose surplus is known. The definitions are
-- second-hand: see docs/capital.md. A ratio is null if it lacks a figure, or its surplus is not positive.
-- grain: company_code, statement_year
with printed as (
    select
        company_code,
        statement_year,
        year,
        sum(amount) filter (where item in ('unpaid_losses', 'unpaid_adjustment_expenses')) as unpaid,
        max(amount) filter (where item = 'one_year_development') as one_year,
        max(amount) filter (where item = 'two_year_development') as two_year
    from five_year_figures
    group by all
),

-- A statement's Summary where it has one, and otherwise its lines.
all_lines as (
    select
        company_code,
        statement_year,
        accident_year,
        c3_net_premium as premium,
        c24_net_unpaid as unpaid
    from part_1
    semi join statement_figures using (company_code)
    where row_kind <> 'totals'
    qualify line = 'SUMMARY' or not bool_or(line = 'SUMMARY') over (partition by company_code, statement_year)
),

-- Each statement's own year-end and the two before it. What it does not give of an earlier one comes from that year's.
year_ends as (
    select
        own.company_code,
        own.statement_year,
        years_back,
        coalesce([own.surplus, own.surplus_1, own.surplus_2][years_back + 1], earlier.surplus) as surplus,
        coalesce(printed.unpaid, (
            select sum(all_lines.unpaid) from all_lines
            where
                all_lines.company_code = own.company_code
                and all_lines.statement_year = own.statement_year - steps.years_back
        )) as unpaid,
        (
            select sum(all_lines.premium) from all_lines
            where
                all_lines.company_code = own.company_code and all_lines.statement_year = own.statement_year
                and all_lines.accident_year = own.statement_year - steps.years_back
        ) as premium
    from statement_figures as own
    cross join range(3) as steps (years_back)
    left join statement_figures as earlier
        on own.company_code = earlier.company_code and own.statement_year - steps.years_back = earlier.statement_year
    left join printed
        on
            own.company_code = printed.company_code and own.statement_year = printed.statement_year
            and own.statement_year - steps.years_back = printed.year
),

-- In each list, 1 is the statement's year-end, 2 the one before, and 3 the one before that.
side_by_side as (
    select
        company_code,
        statement_year,
        list(if(surplus > 0, surplus, null) order by years_back) as surplus,
        list(unpaid order by years_back) as unpaid,
        list(premium order by years_back) as premium
    from year_ends
    group by all
),

developed as (
    select * from statement_development
    where line = 'SUMMARY'
),

printed_latest as (
    select * from printed
    where year = statement_year
),

ratios as (
    select
        company_code,
        statement_year,
        one_year_development,
        two_year_development,
        one_year as printed_one_year_development,
        two_year as printed_two_year_development,
        has_prior_row,
        case
            when premium[2] > 0 and premium[3] > 0
                then premium[1] / 2 * (
                    (side_by_side.unpaid[2] + one_year_development) / premium[2]
                    + (side_by_side.unpaid[3] + two_year_development) / premium[3]
                ) - side_by_side.unpaid[1]
        end as estimated_deficiency,
        one_year_development / surplus[2] as one_year_to_surplus,
        two_year_development / surplus[3] as two_year_to_surplus,
        estimated_deficiency / surplus[1] as deficiency_to_surplus
    from side_by_side
    left join developed using (company_code, statement_year)
    left join printed_latest using (company_code, statement_year)
    where coalesce(surplus[1], surplus[2], surplus[3]) is not null
)

select
    *,
    one_year_to_surplus >= 0.2 as one_year_is_unusual,
    two_year_to_surplus >= 0.2 as two_year_is_unusual,
    deficiency_to_surplus >= 0.25 as deficiency_is_unusual
from ratios
order by company_code, statement_year
