#include "host/io/input/holdings.hpp"

#include "host/text/message.hpp"
#include "tests/support/messages.hpp"
#include "tests/support/series_files.hpp"

namespace svpf::test {
namespace {

TEST(HoldingsFile, IsReadAsPeopleTypeIt) {
  const Scratch scratch;
  for (const char* text :
       {"series,value\nAAPL,1250000\nBRK B,-40000\n", "AAPL,\"1,250,000\"\nBRK B,(40 000)\n",
        "AAPL,1,250,000\r\nBRK B,-40,000\r\n", "Ticker;Wert\nAAPL;1.250.000,00\nBRK B;-40.000\n",
        "My book,\nsep=,\nseries,value\nAAPL,1250000\nBRK B,-40000\n",
        "# mine\nAAPL  $1,250,000\n\nBRK B (40 000)",
        "value\tnote\tseries\n1250000\tx\tAAPL\n-4e4\t\tBRK B\n"}) {
    const std::vector<Holding> found = read_holdings(scratch.write("holdings", text));
    ASSERT_EQ(found.size(), 2) << text;
    EXPECT_EQ(found[0].series + found[1].series, "AAPLBRK B") << text;
    EXPECT_EQ(std::pair(found[0].value, found[1].value), std::pair(1.25e6, -4e4)) << text;
  }
  for (const auto& [text, cause] : {std::pair{"A,5\nB,much\n", "line 2"},
                                    {"A,40%\n", "money"},
                                    {"ticker,shares\nA,5\n", "value"},
                                    {"A;40.000\n", "decimal"}}) {
    const std::string path = scratch.write("holdings", text);
    EXPECT_TRUE(mentions(error_of([&] { read_holdings(path); }), {cause}));
  }
}

/// Like "X=700 Y=-300 ", with the warnings after it; or else the error.
std::string holdings_of(const std::string& text, const std::string& value_column = "") {
  const Scratch scratch;
  try {
    const detail::HoldingsRead read =
        detail::holdings_in(scratch.write("h", text), {{}, value_column, {"X", "Y", "TOTAL"}});
    std::string all = read.counts ? "shares " : "";
    for (const auto& [series, value] : read.holdings) {
      all += fmt::format("{}={:g} ", series, value);
    }
    return all + joined(detail::texts(read.warnings));
  } catch (const InputError& error) {
    return error.what();
  }
}

TEST(HoldingsFile, GivesTheMoneyAmongABrokersColumns) {
  for (const char* text : {
           "Ticker,Qty,Last Price USD,Mkt Val USD\nX,7,100,700\nY,-6,50,-300\n",
           "Symbol,Amount,Price,Value\nX,7,100,700\nY,-6,50,-300\n",
           "Symbol,Cost Value,Current Value,Day Gain Value\nX,5,700,1\nY,4,-300,2\n",
           "Code,Ccy,Market Value (Local),Value in EUR\nX,JPY,99000,700\nY,EUR,-300,-300\n",
           "Produkt;Symbol;Stück;Kurswert\nEx AG;X;7;700,00\nWhy SE;Y;-6;-300,00\n",
           "isin,ticker,value,52w low\nUS01,X,700,3\nUS02,Y,-300,4\n",
           "Symbol,Side,Market Value\nX,Long,700\nY,Short,300\n",
           "Symbol,Type,Market Value\nX,buy,700\nY,sell,-300\n",
           "Symbol,Quantity,Market Value\nX,7,700\nY,-6,300\n",
           "Symbol,Acquired,Value\nX,2019-03-01,700\nY,2021-07-09,-300\n",
           ("Report of 3 May 2024, "
            "16:00\nAccount,123\nSymbol,Name,Value,\nX,Ex,$700,\nY,Why,($300),\n"
            "Grand Total,,$400,\n\"Prices are delayed by 15 minutes, and may be wrong.\"\n"),
           "Symbol,Value\nX,700\nY,-300\n,400\n",
       }) {
    EXPECT_EQ(holdings_of(text), "X=700 Y=-300 ") << text;
  }
  EXPECT_EQ(holdings_of("Symbol,Units\nX,7\nY,-6\n"), "shares X=7 Y=-6 ");
  EXPECT_EQ(holdings_of("Symbol,Value\nX,700\nTOTAL,700\n"), "X=700 TOTAL=700 ");
  EXPECT_EQ(holdings_of("Symbol,Note,Value\nX,,700\nCash & Equivalents,,5\n,Cash EUR,6\n"),
            "X=700 cash=5 cash=6 ");
}

TEST(HoldingsFile, GivesTheBookAtEachDate) {
  const Scratch scratch;
  for (const char* text :
       {"asof,id,value\n2024-05-03,X,7\n2024-05-03,Y,-3\n,Sum,4\n2024-05-02,X,8\n",
        "date,id,value\n45414,X,8\n45415,X,7\n45415,Y,-3\n",
        "date,X,Y\n2024-05-02,8,\n2024-05-03,7,-3\n"}) {
    std::string all;
    for (const auto& [time, holdings] : read_dated_holdings(scratch.write("h", text))) {
      all += time;
      for (const auto& [series, value] : holdings) {
        all += fmt::format(" {}={:g} ", series, value);
      }
    }
    EXPECT_EQ(all, "2024-05-02 X=8 2024-05-03 X=7  Y=-3 ");
    EXPECT_EQ(holdings_of(text), "X=7 Y=-3 ");
  }
  EXPECT_TRUE(mentions(holdings_of("Symbol,Date,Value\nX,2020-01-02,7\nY,2021-01-04,3\n"),
                       {"Y=3 '", "other holdings at each date", "remove that column"}));
}

TEST(HoldingsFile, SaysWhatItLeftOut) {
  EXPECT_TRUE(mentions(holdings_of("Symbol,Value\nX,700\nY,-300\nAccount Total,900\n"),
                       {"X=700 Y=-300 At line 4", "not the sum"}));
  EXPECT_TRUE(
      mentions(holdings_of("Symbol,Qty,Value\nX,7,700\nDate,Symbol,Amount\n2024-05-03,Y,5\n"),
               {"X=700 Only the first table"}));
}

TEST(HoldingsFile, RefusesWhatWouldBeMisread) {
  for (const auto& [text, cause] : std::vector<std::array<std::string, 2>>{
           {"Symbol,Market Value,Exposure\nX,7,9\n", "'Market Value' or 'Exposure'"},
           {"Symbol,Position\nX,7\n", "value_column"},
           {"Symbol,Price\nX,7\n", "value_column"},
           {"Symbol,Amount,Price\nX,7,100\n", "value_column"},
           {"Symbol,Value,Currency\nX,7,CHF\nY,3,SEK\n", "CHF, SEK"},
           {"Symbol,Value,Currency\nX,7,GBP\nY,3,GBp\n", "GBP, GBX"},
           {"X,€7\nY,£3\n", "currencies"},
           {"X,#REF!\nY,3\n", "line 1"},
           {"Symbol,Qty,Price,Value\nX,7,100,700\nY\n", "line 3"},
           {"Symbol,Side,Value\nX,hedge,7\n", "'hedge'"},
           {"Symbol,Side,Value\nX,long,-7\n", "'long'"},
           {"Symbol,Quantity,Multiplier\nX,7,50\n", "multiplier"},
           {"Symbol,Strike,Value\nX,90,7\n", "option"}}) {
    EXPECT_TRUE(mentions(holdings_of(text), {cause})) << text;
  }
  EXPECT_EQ(holdings_of("Symbol,Market Value,Exposure\nX,7,9\n", "exposure"), "X=9 ");
  EXPECT_TRUE(mentions(holdings_of("Symbol,Value\nX,7\n", "worth"), {"no column 'worth'"}));
}

}  // namespace
}  // namespace svpf::test
