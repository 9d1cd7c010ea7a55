// The yardstick of the tree: prints the seconds that std::sort takes for random doubles.
#include <algorithm>
#include <chrono>
#include <iostream>
#include <random>
#include <vector>

int main()
{
  std::mt19937_64 random(1);
  std::uniform_real_distribution<double> draw;
  std::vector<double> values(8000000);
  std::generate(values.begin(), values.end(), [&] { return draw(random); });
  auto const start = std::chrono::steady_clock::now();
  std::sort(values.begin(), values.end());
  std::chrono::duration<double> const time = std::chrono::steady_clock::now() - start;
  std::cout << R"({"cells": )" << values.size() << R"(, "seconds": )" << time.count() << "}\n";
  return std::is_sorted(values.begin(), values.end()) ? 0 : 1;
}
